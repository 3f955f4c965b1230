// Writes the pages of the manual that come from the declarations in the source.
import { writeFileSync } from 'node:fs';
import { optionReference } from '../dist/src/job/reference/markdown.js';
import { whatWorks } from '../dist/src/job/reference/what-works.js';

writeFileSync(new URL('../docs/options.md', import.meta.url), optionReference());
writeFileSync(new URL('../docs/what-works.md', import.meta.url), await whatWorks());
