// TLS inside a lab. Making certificates takes time, so a server gets one only when something wants to reach it over TLS.

import { reasonOf, UserError } from "../formats/problems";
import { isEncrypted } from "../runtime/events";
import { join } from "../runtime/paths";
import type { ManagedServer } from "./members/managed-server";
import type { CertificateAuthority, LabPlatform } from "./members/member";

const SIMULATED: CertificateAuthority = { ca: "", issue: async (names) => ({ cert: names.join(" "), key: "" }) };
/** In the lab's log folder, for other programs to trust. */
export const CA_FILE = "ca.pem";

export class LabCertificates {
  private authority: Promise<CertificateAuthority> | undefined;
  /** By a server's name and its run, since it starts each run without a certificate. */
  private readonly listening = new Map<string, Promise<void>>();

  /** The runs that have been told to trust the authority. */
  private readonly trusting = new Set<string>();

  constructor(
    private readonly lab: string,
    private readonly members: readonly ManagedServer[],
    private readonly platform: LabPlatform,
    private readonly logs: string | undefined,
  ) {}

  /** Has a server listen for TLS and HTTPS, and gives the certificate of the authority that vouches for it. */
  async secure(managed: ManagedServer): Promise<string> {
    const { entry, hosts, run, member } = managed;
    if (!entry.others.some(({ use }) => isEncrypted(use)))
      throw new UserError(
        `${entry.name} cannot have TLS: in a lab, that is for the first of dnslab's own servers at each address`,
      );
    const authority = await this.open();
    const key = `${entry.name} ${run}`;
    const names = [entry.address.address, entry.socket.address, ...hosts.map((host) => host.replace(/\.$/, ""))];
    if (member && !this.listening.has(key))
      this.listening.set(
        key,
        authority.issue([...new Set(names)]).then((credentials) => member.setCertificates(authority.ca, credentials)),
      );
    await this.listening.get(key);
    return authority.ca;
  }

  /** Gives each server what its switches call for. One that cannot have it says so in its events. */
  async supply(): Promise<void> {
    for (const managed of this.members) {
      if (!managed.tls) continue;
      const { listens, upstreams } = managed.tls;
      const asked = this.members.filter((other) => upstreams.some(({ address }) => address === other.address.address));
      const key = `${managed.name} ${managed.run}`;
      if (managed.member && !this.trusting.has(key)) {
        await managed.member.setCertificates((await this.open()).ca);
        this.trusting.add(key);
      }
      for (const target of listens ? [managed, ...asked] : asked)
        await this.secure(target).catch((error: unknown) => managed.note("no-tls", reasonOf(error)));
    }
  }

  private open(): Promise<CertificateAuthority> {
    const { platform, logs, lab } = this;
    this.authority ??= (async () => {
      const authority = await platform.certificateAuthority?.(lab);
      if (authority && logs) platform.files.write(join(logs, CA_FILE), authority.ca);
      return authority ?? SIMULATED;
    })();
    return this.authority;
  }
}
