// The published types leave this out.
import "blessed";

declare module "blessed" {
  const unicode: { charWidth(char: string): number };
}
