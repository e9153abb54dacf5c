// Which tows the chart shows, and how darkly: by their catch for each hour towed.

export const SHADES = 5;

const sameName = (name) => name.toLowerCase();

export function speciesIn(tows) {
  const names = new Map(tows.flatMap((tow) => tow.catch.map(({ species }) => [sameName(species), species])));
  return [...names].sort(([one], [other]) => one.localeCompare(other));
}

/** Those within the dates that caught the species, each with the weight of it, and the rate if that is known. */
export function filtered(tows, { from, to, species }) {
  return tows.flatMap((tow) => {
    const day = tow.started_utc.slice(0, 10);
    const caught = tow.catch.filter((entry) => !species || sameName(entry.species) === species);
    if ((from && day < from) || (to && day > to) || (species && caught.length === 0)) return [];
    const weightKg = caught.reduce((sum, entry) => sum + entry.weight_kg, 0);
    return { ...tow, weightKg, rate: caught.length > 0 && tow.towing_s > 0 ? (weightKg * 3600) / tow.towing_s : null };
  });
}

/** Round rates that part the tows into shades of about equal count. */
export function limitsOf(tows) {
  const rates = tows.flatMap(({ rate }) => rate ?? []).sort((one, other) => one - other);
  if (rates.length === 0) return [];
  const at = (index) => Number(rates[Math.floor((rates.length * (index + 1)) / SHADES)].toPrecision(2));
  const limits = [...new Set(Array.from({ length: SHADES - 1 }, (_, index) => at(index)))];
  return limits.length > 1 ? limits.filter((limit) => limit > rates[0]) : limits;
}

/** From 1 to 5, spread over however many limits there are; 0 if the rate is not known. */
export function shadeOf(rate, limits) {
  if (rate === null) return 0;
  return 1 + Math.round(((SHADES - 1) * limits.filter((limit) => rate >= limit).length) / limits.length);
}
