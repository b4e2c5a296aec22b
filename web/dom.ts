export function byId<Kind extends HTMLElement = HTMLInputElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

/** Children are nodes or plain text, so a label from a dataset is never read as HTML. */
export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function button(text: string, ariaLabel: string, onclick: () => void): HTMLButtonElement {
  return make("button", { type: "button", ariaLabel, onclick }, text);
}

export function formatNumber(value: number): string {
  return value.toLocaleString("en", { maximumFractionDigits: 4 });
}
