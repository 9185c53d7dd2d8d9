import type { Bytes } from "../dns/bytes";
import type { PacketField } from "../formats/messages/dissect";

/** Whether a byte is one of the field's own, or is in the label to which the field's compression pointer leads. */
export function partOfField(bytes: Bytes, offset: number, field: PacketField): "own" | "target" | undefined {
  const { start, end, pointer } = field;
  if (offset >= start && offset < end) return "own";
  const isTarget = pointer !== undefined && offset >= pointer && offset <= pointer + bytes.charCodeAt(pointer);
  return isTarget ? "target" : undefined;
}
