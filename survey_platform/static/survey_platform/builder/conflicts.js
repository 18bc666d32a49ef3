// Resolves a save conflict in which another window published names and values that this window has since regenerated.
import { rename } from "./names.js";
import { items, setup, suggested } from "./store.js";
import { isPublishedMember, changeValues } from "./values.js";

// Restores each published name or value, so that an edit made here rewords the item or option and does not replace it.
export function adoptPublishedNames(theirs) {
  setup.register = theirs.register;
  const byKey = new Map(theirs.suggested.map(([key, name, , value]) => [key, { name, value }]));
  const asPublished = (thing) => byKey.get(suggested.get(thing));
  for (const item of items()) {
    const name = asPublished(item)?.name;
    if (Object.hasOwn(setup.register, name) && setup.register[name].type === item.type) rename(item, name);
    for (const part of ["rows", "options"]) {
      const fixed = (item[part] || []).filter((member) => asPublished(member) && isPublishedMember(item, part, asPublished(member)));
      changeValues(item, part, new Map(fixed.map((member) => [member, asPublished(member).value])));
    }
  }
}
