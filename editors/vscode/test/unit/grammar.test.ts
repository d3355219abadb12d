import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { createOnigScanner, createOnigString, loadWASM } from "vscode-oniguruma";
import { parseRawGrammar, Registry } from "vscode-textmate";

const registry = new Registry({
  onigLib: loadWASM(readFileSync("node_modules/vscode-oniguruma/release/onig.wasm")).then(() => ({
    createOnigScanner,
    createOnigString,
  })),
  loadGrammar: (scope) => {
    const file = `syntaxes/${scope.replace("source.", "")}.json`;
    return Promise.resolve(parseRawGrammar(readFileSync(file, "utf8"), file));
  },
});

/** Checks that the first place of each word in the line has a scope that starts as given. */
async function check(
  language: string,
  line: string,
  expected: Record<string, string>,
): Promise<void> {
  const tokens =
    (await registry.loadGrammar(`source.${language}`))?.tokenizeLine(line, null).tokens ?? [];
  for (const [word, scope] of Object.entries(expected)) {
    const token = tokens.find(({ endIndex }) => endIndex > line.indexOf(word));
    assert.equal(token?.scopes.at(-1)?.slice(0, scope.length), scope, word);
  }
}

test("an ASN.1 comment ends at the next two hyphens, and blocks nest", () =>
  check("asn1", "A ::= -- note -- INTEGER /* a /* b */ inner */ (5)", {
    note: "comment",
    INTEGER: "support.type",
    inner: "comment",
    5: "constant.numeric",
  }));

test("a keyword inside a hyphenated name is part of the name", () =>
  check("asn1", "SET-Up ::= SEQUENCE { is-OPTIONAL BOOLEAN--why", {
    SET: "entity.name.type",
    SEQUENCE: "storage.type",
    OPTIONAL: "variable",
    BOOLEAN: "support.type",
    why: "comment",
  }));

test("an ACN comment takes the line, and properties count only in brackets", () =>
  check("acn", "pattern NULL [size 8, encoding pos-int] -- note -- more", {
    pattern: "variable",
    size: "keyword",
    "pos-int": "support.constant",
    more: "comment",
  }));
