// Straightforward bidding, move for move as in attribid_client.strategy. It is repeated here because
// the costs must not leave the browser.
//
// Costs are a Map from "level7" or "bundle7" to units. A move is null, or has a `kind` of "bid",
// "accept" or "leave", its `rows`, and `finals`, the numbers of its last-and-final attributes.

import { toUnits } from "./amounts.js";

const LEAVE = { kind: "leave", rows: [], finals: [] };

// Names may be "constructor" or "__proto__".
const own = (object, name) => (object && Object.hasOwn(object, name) ? object[name] : undefined);
const sum = (amounts) => amounts.reduce((total, each) => total + each, 0n);
const margin = (row) => row.price - row.cost;
const best = (rows) => rows.reduce((found, row) => (margin(row) > margin(found) ? row : found));
const worst = (rows) => rows.reduce((found, row) => (margin(row) <= margin(found) ? row : found));
const spread = (rows) => margin(best(rows)) - margin(worst(rows));
const hasCost = (row) => row.cost !== undefined;
const at = (rows, price) => rows.map((row) => ({ ...row, price: price(row) }));

/** The lot's levels or bundles, each with its ask and its cost, where it has them. */
export function rowsOf(lot, costs) {
  const units = (text) => (text ? toUnits(text, lot.price_decimals) : undefined);
  const levels = lot.attributes
    .flatMap(({ name, levels }, group) => levels.map((level) => ({ attribute: name, level, group })))
    .map(({ attribute, level, group }, number) => ({
      number,
      group,
      levels: [[attribute, level]],
      ask: units(own(own(lot.asks, attribute), level)),
      final: units(own(own(lot.last_and_final, attribute), level)),
      cost: costs.get(`level${number}`),
    }));
  if (!lot.priced_by_bundle) return levels;
  const levelCosts = new Map(levels.map((row) => [row.levels[0].join("\n"), row.cost]));
  return lot.bundles.map((bundle, number) => {
    const levels = Object.entries(bundle.levels);
    const parts = levels.map((level) => levelCosts.get(level.join("\n")));
    const added = parts.includes(undefined) ? undefined : sum(parts);
    return { number, group: 0, levels, ask: units(bundle.ask), cost: costs.get(`bundle${number}`) ?? added };
  });
}

export function suggest(lot, costs) {
  if (!lot.phase || (lot.phase === "bidding" && lot.leading)) return null;
  const rows = rowsOf(lot, costs).filter(hasCost);
  const attributes = lot.priced_by_bundle ? [{ optional: false }] : lot.attributes;
  const groups = attributes.map(({ name, optional }, group) => (
    { name, optional, group, rows: rows.filter((row) => row.group === group) }
  ));
  if (groups.some((each) => !each.optional && !each.rows.length) || !rows.length) return LEAVE;
  if (lot.phase === "sealed") return { kind: "bid", rows: at(rows, (row) => row.cost), finals: [] };
  if (lot.phase === "final_offer") return answerFinalOffer(groups);
  return bidTheAsks(lot, groups);
}

/** The least and the most that a move leaves over its costs, whichever part the buyer takes. */
export function marginsOf(lot, move) {
  const groups = [...new Set(move.rows.map((row) => row.group))]
    .map((group) => move.rows.filter((row) => row.group === group));
  const discount = toUnits(lot.discount, lot.price_decimals);
  return [worst, best].map((pick) => sum(groups.map((rows) => margin(pick(rows)))) - discount);
}

function answerFinalOffer(groups) {
  const rows = groups
    .filter((each) => each.rows.length)
    .map((each) => [each, best(at(each.rows, (row) => row.ask))])
    .filter(([each, row]) => !each.optional || margin(row) >= 0n)
    .map(([, row]) => row);
  return rows.length && sum(rows.map(margin)) >= 0n ? { kind: "accept", rows, finals: [] } : LEAVE;
}

// The levels within one increment of the best margin. On an optional attribute, only profitable ones.
function lineOf(lot, { name, optional, group, rows }) {
  if (lot.closed_attributes.includes(name)) return null;
  const increment = toUnits(lot.increment, lot.price_decimals);
  const attempts = own(lot.last_and_final, name)
    ? [[(row) => row.final, true]]
    : [[(row) => row.ask, false], ...(optional ? [[(row) => row.ask + increment, true]] : [])];
  for (const [price, isFinal] of attempts) {
    const priced = at(rows, price).filter((row) => row.price !== undefined);
    if (!priced.length) continue;
    const least = margin(best(priced)) - increment;
    const mustPay = optional || lot.priced_by_bundle;
    const named = priced.filter((row) => margin(row) >= least && (!mustPay || margin(row) >= 0n));
    if (named.length) return { group, isFinal, rows: named };
  }
  return null;
}

function bidTheAsks(lot, groups) {
  const attempts = groups.map((each) => lineOf(lot, each));
  if (groups.some((each) => !each.optional && !attempts[each.group])) return LEAVE;
  const lines = attempts.filter(Boolean);
  const discount = toUnits(lot.discount, lot.price_decimals);
  const total = (pick) => sum(lines.map((line) => margin(pick(line.rows))));
  if (total(best) < discount) return LEAVE;
  while (total(worst) < discount) {
    const widest = lines.reduce((found, line) => (spread(line.rows) > spread(found.rows) ? line : found));
    widest.rows.splice(widest.rows.indexOf(worst(widest.rows)), 1);
  }
  const rows = lines.flatMap((line) => line.rows);
  if (rows.every((row) => row.price > row.ask)) return LEAVE;
  return { kind: "bid", rows, finals: lines.filter((line) => line.isFinal).map((line) => line.group) };
}
