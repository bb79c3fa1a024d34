// Reads the bytes of a buffer by a shader's type for it. tools/inspect/members.h describes the types.

const kWords = { count: 0, stride: 4, element: { letter: "u", bytes: 4, components: 1, step: 4 } };

function numberAt(view, at, { letter, bytes }) {
  if (at + bytes > view.byteLength) return null;
  if (letter === "g") return new Float32Array(Uint32Array.of(view.getUint16(at, true) << 16).buffer)[0];
  if (letter === "f" && bytes === 2) return converterOf({ bits: 16, type: "sfloat" })(view.getUint16(at, true));
  const reader = `get${bytes === 8 && letter !== "f" ? "Big" : ""}${{ f: "Float", i: "Int", u: "Uint" }[letter]}${8 * bytes}`;
  return view[reader]?.(at, true) ?? null;
}

// Yields the name and the values of each scalar or vector.
function* membersOf(type, view, path = "", offset = 0) {
  if (!type || offset >= view.byteLength) return;
  if (type.letter) yield [path, Array.from({ length: type.components }, (_, i) => numberAt(view, offset + i * type.step, type))];
  for (const member of type.members ?? []) yield* membersOf(member.type, view, path ? `${path}.${member.name}` : member.name, offset + member.offset);
  for (let i = 0; type.stride > 0 && (type.count === 0 || i < type.count) && offset + i * type.stride < view.byteLength; ++i) {
    yield* membersOf(type.element, view, `${path}[${i}]`, offset + i * type.stride);
  }
}

const kMembersAtOnce = 64;

// A table of them, which grows on request.
function memberTable(type, bytes) {
  const members = membersOf(type ?? kWords, new DataView(bytes.buffer, bytes.byteOffset, bytes.length), type ? "" : "word");
  const body = table([], "table.members");
  const more = element("button", "More");
  let next = members.next();
  const grow = () => {
    const rows = [];
    for (; !next.done && rows.length < Math.max(kMembersAtOnce, body.childElementCount); next = members.next()) rows.push([next.value[0], tuple(next.value[1])]);
    body.append(...table(rows).children);
    more.hidden = next.done;
  };
  more.addEventListener("click", grow);
  grow();
  return element("div", body, more);
}
