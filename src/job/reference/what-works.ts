import { InputError } from '../../base/errors.ts';
import { describeForm, type Form, methodForms, TRIALS, trialMatter, trialPlan } from './trials.ts';

const tableRow = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;

/** Which method runs on what, as a page of Markdown. Each cell is what `check` says of a small job. */
export async function whatWorks(): Promise<string> {
  const trials = Object.values(TRIALS);
  const matters = await Promise.all(trials.map(({ job }) => trialMatter(job)));
  const verdicts = (form: Form): string =>
    tableRow(trials.map(({ job }, k) => (trialPlan(form, job, matters[k]) instanceof InputError ? 'no' : '**yes**')));
  const rows = methodForms().flatMap((forms) => {
    const found = forms.map(verdicts);
    return forms.flatMap((form, k) =>
      k === 0 || found[k] !== found[0] ? `| \`${describeForm(form)}\` ${found[k]}` : [],
    );
  });
  for (const { source } of matters) await source?.close?.();
  const blocks = [
    '# What works with what',
    'Written by `npm run docs`, which checks a small job for each cell. Where a cell says no, `quasidyn check` refuses the job, gives the reason, and names the methods that can run it. Yes means that the method runs, and says nothing of its accuracy. An option has a row only where it changes the answer.',
    [
      tableRow(['Method', ...trials.map(({ heading }) => heading)]),
      `${'|---'.repeat(trials.length + 1)}|`,
      ...rows,
    ].join('\n'),
    trials.map(({ heading, meaning }) => `- **${heading}**: ${meaning}.`).join('\n'),
    'A job that combines columns needs a yes in each, and `check` has the last word on it.',
  ];
  return `${blocks.join('\n\n')}\n`;
}
