import axe from 'axe-core';
import type { Page } from 'playwright-core';

/** What axe finds with all its default rules, in the light and the dark scheme. */
export async function violationsOn(page: Page): Promise<string[]> {
  // The debugger's evaluation is not subject to the page's policy, which would refuse a script element.
  if (!(await page.evaluate('"axe" in window'))) await page.evaluate(axe.source);
  const found: string[] = [];
  for (const colorScheme of ['light', 'dark'] as const) {
    await page.emulateMedia({ colorScheme });
    const violations = await page.evaluate<axe.Result[]>(
      'axe.run({ resultTypes: ["violations"], preload: false }).then((results) => results.violations)',
    );
    found.push(
      ...violations.flatMap(({ id, nodes }) =>
        nodes.map((node) => `${colorScheme} ${id}: ${node.html} ${node.failureSummary}`),
      ),
    );
  }
  return found;
}
