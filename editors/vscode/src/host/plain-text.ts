// VS Code finds links and icons in some strings. Names and messages come from the user's files, and must stay text.

/** Notifications turn `[text](target)` into a link. */
export function withoutLinks(text: string): string {
  return text.replaceAll("](", "] (");
}

/** Labels turn `$(name)` into an icon. A backslash would show where they do not, and a word joiner never does. */
export function withoutIcons(text: string): string {
  return text.replaceAll("$(", "$\u2060(");
}
