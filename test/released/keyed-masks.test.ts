// Results of the keyed masks that users have stored. Every release must reproduce and reveal them.
import { runCases } from '../support/cases.ts';

runCases('../released/417256f/keyed-masks.json');
