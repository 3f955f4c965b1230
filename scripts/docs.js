// Writes the option reference from the declarations in the source.
import { writeFileSync } from 'node:fs';
import { optionReference } from '../dist/src/job/reference/markdown.js';

writeFileSync(new URL('../docs/options.md', import.meta.url), optionReference());
