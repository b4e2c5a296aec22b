import type { Variable } from "./api.js";
import { button, make } from "./dom.js";

type Condition =
  | { operator: string; value: string }
  | { join_operator: string; group_expression_a: Condition; group_expression_b: Condition };

/** One variable that a table is broken down by, with its buckets. */
export class GroupEditor {
  readonly element: HTMLFieldSetElement;
  private readonly buckets = new Set<{ name: HTMLInputElement; values: HTMLInputElement }>();
  private readonly adder: HTMLButtonElement;
  private readonly list = make("div");

  constructor(
    private readonly variable: Variable,
    onRemove: () => void,
  ) {
    const { name, label } = variable;
    this.adder = button("Add bucket", `Add bucket to ${name}`, () => this.addBucket());
    const actions = make("div", { className: "row" }, this.adder, button("Remove", `Remove ${name}`, onRemove));
    this.element = make("fieldset", {}, make("legend", {}, label ? `${name}: ${label}` : name), this.list, actions);
  }

  focus(): void {
    this.adder.focus();
  }

  toItem(): object {
    const { name } = this.variable;
    const buckets = [...this.buckets].map(
      (bucket) =>
        [bucket.name.value.trim() || bucket.values.value.trim(), this.conditionOf(bucket.values.value)] as const,
    );
    if (new Set(buckets.map(([label]) => label)).size < buckets.length)
      throw new Error(`Two buckets of ${name} have the same name.`);
    return {
      variable_type: "GroupOnVariable",
      column_expression: { column_name: name },
      group_on_bucket: { bucket_dict: Object.fromEntries(buckets) },
    };
  }

  private addBucket(): void {
    const placeholder = this.variable.type === "number" ? "1, 5 to 9, 65 to" : "one, another";
    const bucket = { name: make("input"), values: make("input", { required: true, placeholder }) };
    const remove = button("Remove bucket", `Remove bucket of ${this.variable.name}`, () => {
      this.buckets.delete(bucket);
      row.remove();
      this.focus();
    });
    const row = make(
      "div",
      { className: "row" },
      make("label", {}, "Bucket name", bucket.name),
      make("label", {}, "Values", bucket.values),
      remove,
    );
    this.buckets.add(bucket);
    this.list.append(row);
    bucket.name.focus();
  }

  /** Values with commas between. Numbers may be ranges with both ends included, either of which may be left out. */
  private conditionOf(text: string): Condition {
    const join = (operator: string, conditions: Condition[]): Condition =>
      conditions.reduce((a, b) => ({ join_operator: operator, group_expression_a: a, group_expression_b: b }));
    const parts = text.split(",").map((part) => part.trim());
    return join(
      "OR",
      parts.map((part) => {
        const [, from, to] = (this.variable.type === "number" && /^(\S*?)\s*\bto\b\s*(\S*)$/i.exec(part)) || [];
        if (!from && !to) return { operator: "=", value: part };
        return join("AND", [
          ...(from ? [{ operator: ">=", value: from }] : []),
          ...(to ? [{ operator: "<=", value: to }] : []),
        ]);
      }),
    );
  }
}
