import { describe } from 'vitest';
import { runCases } from '../support/cases.ts';

const FILES = ['context.json', 'defaults.json', 'exchange.json', 'faults.json', 'map.json', 'masks.json'];

describe.each(FILES)('%s', (file) => runCases(file));
