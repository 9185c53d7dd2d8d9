// Reads a YAML file against a schema. Every problem gets its line.

import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from "yaml";
import { z } from "zod";
import { excerpt } from "../dns/bytes";
import { type Place, type Problems, reasonOf, suggest } from "./problems";

export interface YamlFile<T> {
  readonly value: T;
  /** Where the value at that path of keys stands, or else its nearest parent. */
  place(...keys: readonly PropertyKey[]): Place;
}

export function readYaml<T>(
  text: string,
  path: string,
  schema: z.ZodType<T>,
  problems: Problems,
): YamlFile<T> | undefined {
  const { document, lineCounter } = parseYaml(text);
  const at = (offset: number): Place => ({ path, line: lineCounter.linePos(offset).line });
  for (const error of document.errors)
    problems.error(at(error.pos[0]), "syntax", `${error.message}; check the indentation, quotes and colons here`);
  if (document.errors.length > 0) return undefined;

  const place = (...keys: readonly PropertyKey[]): Place => {
    let node: unknown = document.contents;
    let offset = 0;
    for (const key of keys) {
      const pairs = isMap(node) ? node.items : [];
      const written = pairs.map((item) => String(isScalar(item.key) ? item.key.value : ""));
      const pair =
        pairs[written.indexOf(String(key))] ?? pairs[written.findIndex((word) => word.toLowerCase() === key)];
      node = isSeq(node) ? node.items[Number(key)] : pair?.value;
      const mark = pair?.key ?? node;
      if (isNode(mark)) offset = mark.range?.[0] ?? offset;
    }
    return at(offset);
  };

  let plain: unknown;
  try {
    plain = asMeant(document.toJS(), schema);
  } catch (error) {
    problems.error(at(0), "syntax", `${reasonOf(error)}; write the values out in full`);
    return undefined;
  }
  const result = schema.safeParse(plain, { reportInput: true, jitless: true });
  if (result.success) return { value: result.data, place };
  for (const issue of result.error.issues) {
    const where = issue.path.map(String).join(".") || "the file";
    if (issue.code === "unrecognized_keys") {
      const known = Object.keys(shapeAt(schema, issue.path) ?? {});
      for (const key of issue.keys) {
        const meant = suggest(key, known);
        problems.error(
          place(...issue.path, key),
          "unknown-key",
          `unknown key ${excerpt(key)}; ${meant ? `did you mean ${meant}?` : `use ${known.join(", ")}`}`,
        );
      }
    } else if (issue.input === undefined || issue.input === null)
      problems.error(place(...issue.path), "missing-key", `${where} is missing or empty; add it`);
    else
      problems.error(
        place(...issue.path),
        "bad-value",
        `${where} is ${excerpt(JSON.stringify(issue.input))}; ${issue.message.replace(/^Invalid \w+: /, "")}`,
      );
  }
  return undefined;
}

/** YAML forbids tabs in indentation, but editors put them there, for any of these widths. */
const TAB_WIDTHS = [4, 2, 8];

export function parseYaml(
  text: string,
  [width = 4, ...others] = TAB_WIDTHS,
): { document: Document; lineCounter: LineCounter } {
  // Text from a web page has no-break spaces.
  const spaced = text
    .replaceAll("\u00a0", " ")
    .replace(/^[ \t]+/gm, (indent) => indent.replaceAll("\t", " ".repeat(width)));
  const lineCounter = new LineCounter();
  const document = parseDocument(spaced, { lineCounter, prettyErrors: false });
  const again =
    document.errors.length > 0 && others.length > 0 && text.includes("\t") ? parseYaml(text, others) : undefined;
  return again?.document.errors.length === 0 ? again : { document, lineCounter };
}

const unwrapped = (schema: unknown): unknown =>
  schema instanceof z.ZodOptional || schema instanceof z.ZodDefault ? unwrapped(schema.unwrap()) : schema;

/** The schema of what stands under `key`. */
function inner(schema: unknown, key: PropertyKey): unknown {
  if (schema instanceof z.ZodObject) return unwrapped(schema.shape[String(key)]);
  return unwrapped(
    schema instanceof z.ZodRecord ? schema.valueType : schema instanceof z.ZodArray ? schema.element : undefined,
  );
}

function shapeAt(schema: unknown, path: readonly PropertyKey[]): object | undefined {
  const found = path.reduce(inner, schema);
  return found instanceof z.ZodObject ? found.shape : undefined;
}

/** Keywords match in any letter case, though not the user's own names. A number may be quoted, and text may look like one. */
function asMeant(value: unknown, schema: unknown): unknown {
  if (schema instanceof z.ZodString && (typeof value === "number" || typeof value === "boolean")) return String(value);
  const wantsNumber =
    schema instanceof z.ZodNumber || (schema instanceof z.ZodLiteral && typeof schema.value === "number");
  if (wantsNumber && typeof value === "string" && /^\d+(\.\d+)?$/.test(value)) return Number(value);
  if (schema === undefined || typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map((item, i) => asMeant(item, inner(schema, i)));
  return Object.fromEntries(
    Object.entries(value).map(([written, item]) => {
      const key = schema instanceof z.ZodObject ? written.toLowerCase() : written;
      return [key, asMeant(item, inner(schema, key))];
    }),
  );
}
