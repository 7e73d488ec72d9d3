import { refuse } from '../wire/connect-error.js';
import { type Fields, isFields, itemsOf } from '../wire/fields.js';
import type { ClaimAnswer, ClaimRequest, Evidence, PlannedClaim } from './claim.js';
import { KINDS } from './claim-kinds.js';

/** The echo only helps to tell claims of one type apart. Failing that, their order does. */
function takeAnswer(unused: Fields[], request: ClaimRequest): Fields | undefined {
  const ofType = unused.filter(({ type }) => type === request.type);
  const echoes = (answer: Fields) =>
    ['origin', 'digest', 'description'].every((name) => answer[name] === request[name]);
  const answer = ofType.find(echoes) ?? ofType[0];
  if (answer) unused.splice(unused.indexOf(answer), 1);
  return answer;
}

function checkMfa({ mfaCode }: PlannedClaim, answer: Fields): void {
  const picked = itemsOf(answer.mfaCode);
  if (mfaCode !== undefined && (picked.length !== 1 || picked[0] !== mfaCode))
    refuse('The number does not match the one on the page.');
}

/** One verified answer for each claim of the step. What was not asked for is dropped. */
export async function verifyAnswers(
  step: PlannedClaim[],
  given: unknown,
  evidence: Omit<Evidence, 'planned'>,
): Promise<ClaimAnswer[]> {
  const unused = itemsOf(given).filter(isFields);
  const verified: ClaimAnswer[] = [];
  for (const planned of step) {
    const { key, request } = planned;
    const { type, meta } = request;
    const answer = takeAnswer(unused, request);
    if (!answer && (request.optional || type === 'authPrincipal')) continue;
    if (!answer) refuse(`The claim "${key}" was not answered.`);
    checkMfa(planned, answer);
    const fields = await KINDS[type].verify(request, answer, { ...evidence, planned });
    if (fields) verified.push({ ...fields, type, key, meta });
  }
  return verified;
}
