// Another window may have published names and values that went on following their labels here.
import { rename } from "./names.js";
import { items, setup, suggested } from "./store.js";
import { isFixedMember, revalue } from "./values.js";

// Gives each the name or value under which it was published, so that an edit here rewords it and does not replace it.
export function catchUpWith(theirs) {
  setup.register = theirs.register;
  const byKey = new Map(theirs.suggested.map(([key, name, , value]) => [key, { name, value }]));
  const asPublished = (thing) => byKey.get(suggested.get(thing));
  for (const item of items()) {
    const name = asPublished(item)?.name;
    if (Object.hasOwn(setup.register, name) && setup.register[name].type === item.type) rename(item, name);
    for (const part of ["rows", "options"]) {
      const fixed = (item[part] || []).filter((member) => asPublished(member) && isFixedMember(item, part, asPublished(member)));
      revalue(item, part, new Map(fixed.map((member) => [member, asPublished(member).value])));
    }
  }
}
