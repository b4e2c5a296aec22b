/** The lists that say what is shown. The address keeps their choices, so a view can be linked to. */
import { greatest } from "d3-array";
import { byId } from "../dom.js";
import type { Level } from "./data.js";
import type { Scene } from "./scene.js";
import { MEASURES, markOf, viewsOf } from "./views.js";

const LISTS = ["level", "variable", "measure", "when", "wide"];
const WIDE_SHARES = [10, 25, 50, 100];

const listOf = (id: string): HTMLSelectElement => byId<HTMLSelectElement>(id);

export class Controls {
  private readonly wanted = new URLSearchParams(location.hash.slice(1));
  private latest?: Scene;

  constructor(
    private readonly levels: Level[],
    onChange: (scene: Scene) => void,
  ) {
    for (const id of LISTS) {
      listOf(id).onchange = () => {
        this.wanted.set(id, listOf(id).value);
        onChange(this.read());
        // A notebook shows the page in a frame that has no address.
        if (location.protocol !== "about:") history.replaceState(null, "", `#${this.wanted}`);
      };
    }
  }

  /** Fills each list with what the ones before it allow. */
  read(): Scene {
    const { levels, latest } = this;
    const usual = levels.find(({ outlines }) => outlines) ?? greatest(levels, ({ ids }) => ids.length);
    const level = this.offer("level", levels, ({ name }) => [name, name], usual);
    const series = this.offer("variable", level.variables, ({ name, label }) => [name, label ?? name]);
    const views = series === latest?.series ? latest.views : viewsOf(series, level.decimals);
    const measures = [...new Set(views.map(({ measure }) => measure))];
    const measure = this.offer("measure", measures, (each) => [each, MEASURES[each]]);
    const own = views.filter((each) => each.measure === measure);
    const view = this.offer("when", own, ({ when }) => [when, when], own.at(-1));
    const percent = this.offer("wide", WIDE_SHARES, (each) => [`${each}`, `${each}% of the estimate`], 25);
    const mark = markOf(view, percent / 100);
    byId("wide-choice").hidden = !level.outlines || !mark || measure !== "estimate";
    this.latest = { level, series, views, view, mark };
    return this.latest;
  }

  private offer<Item>(
    id: string,
    items: Item[],
    describe: (item: Item) => [value: string, text: string],
    usual = items[0],
  ): Item {
    const chosen = items.find((item) => describe(item)[0] === this.wanted.get(id)) ?? usual;
    const options = items.map(describe).map(([value, text]) => new Option(text, value));
    // Replacing the options would close a list that is open.
    const list = listOf(id);
    const keyOf = (all: HTMLOptionElement[]): string => all.map(({ value, text }) => value + text).join();
    if (keyOf([...list.options]) !== keyOf(options)) list.replaceChildren(...options);
    list.selectedIndex = items.indexOf(chosen);
    return chosen;
  }
}
