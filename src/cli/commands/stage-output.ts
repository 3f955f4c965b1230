import { showProgress } from '../progress.ts';

/** Runs with a progress bar, then prints the findings as JSON, and their warnings as messages too. */
export async function printStage(
  run: (onProgress: (fraction: number) => void) => Promise<{ warnings: readonly string[] }>,
): Promise<void> {
  const progress = showProgress();
  const findings = await run(progress.update).finally(progress.stop);
  const entries = Object.entries(findings).map(([key, value]) => `  "${key}": ${JSON.stringify(value)}`);
  console.log(`{\n${entries.join(',\n')}\n}`);
  for (const warning of findings.warnings) console.error(`warning: ${warning}`);
}
