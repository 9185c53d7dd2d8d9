import { expect, test } from "vitest";
import { formatQuestion } from "../../src/dns/message";
import { parseQueryRequest } from "../../src/lab/query-line";
import { readWords } from "../../src/lab/query-words";

const LAB = { plan: { entries: [{ name: "STp" }, { name: "NS" }, { name: "ORG" }] }, reverseTree: "in-addr.reverse." };

function read(line: string) {
  const { server, asked } = readWords(parseQueryRequest(line), LAB);
  return `${server ? `@${server} ` : ""}${formatQuestion(asked)}`;
}

test.each([
  [
    "a.test. MX",
    ["a.test MX", "mx a.test", "-t MX a.test", "a.test -tmx -t 2", "a.test IN MX", "dig a.test mx +short"],
  ],
  ["a.test. MX", ["ana@a.test", "mailto:ana@A.test?subject=hi", "<ana.b+c@a.test>"]],
  ["a.test. TXT", ["ana@a.test TXT", "txt https://a.test"]],
  ["a.test. A", ["https://a.test", "HTTP://u:p@a.test:8080/x?y=b@c.d#z", "a.test/x.html", "a.test:8080"]],
  ["xn--bcher-kva.test. A", ["https://Bücher.test/"]],
  ["@STp a.test. MX", ["STp MX a.test", "MX a.test @STp", "-t MX STp a.test", "STp ana@a.test", "STp a.test IN MX"]],
  ["4.3.2.10.in-addr.reverse. PTR", ["10.2.3.4", "10.2.3.4 PTR", "ptr 10.2.3.4", "http://10.2.3.4:80/", "-x 10.2.3.4"]],
  ["@STp 4.3.2.10.in-addr.reverse. PTR", ["STp 10.2.3.4", "10.2.3.4 @STp", "STp -x 10.2.3.4"]],
  [`1.${"0.".repeat(31)}ip6.arpa. PTR`, ["::1", "http://[::1]:80/"]],
  // These look like the forms above, and are plain names and servers.
  ["mx. NS", ["mx ns"]],
  ["ORG. NS", ["ORG NS"]],
  ["@NS a.test. A", ["NS a.test"]],
  ["@STp in. NS", ["STp in NS"]],
  ["@10.0.0.1 mx. A", ["10.0.0.1 mx"]],
  ["1.0/25.2.0.192.in-addr.arpa. PTR", ["1.0/25.2.0.192.in-addr.arpa PTR"]],
  ["A1\\@Den._raop._tcp.local. SRV", ["A1@Den._raop._tcp.local SRV"]],
])("%s is what %j mean", (meant, lines) => {
  expect(lines.map(read)).toEqual(lines.map(() => meant));
});

test("dig's options set what the flags set", () => {
  const flags = parseQueryRequest("a.test --tcp --dnssec --cd --no-recursive -t 2");
  expect(flags).toMatchObject({ tcp: true, dnssec: true, cd: true, recursive: false, timeoutMs: 2000 });
  expect(parseQueryRequest("+tcp a.test +dnssec +cd +norec +time=2")).toEqual(flags);
});

test.each([
  ["a.test +nsid", /no option \+nsid/],
  ["a.test -t MXX", /a number of seconds .* or a type such as MX/],
  ["a.test MXX", /did you mean MX/],
  ["STp a.test MX -t A", /one word too many/],
])("%s is refused", (line, message) => {
  expect(() => read(line)).toThrow(message);
});
