import { Field } from '../../platform/validation/dto-fields.js';
import { OneOf } from '../../platform/validation/fields.js';
import { type ActionName, REQUIRED_ACTIONS } from '../../sessions/required-action.entity.js';

const WORDS: Record<ActionName, string> = {
  change_password: 'Choose a new password',
  add_second_factor: 'Add a second factor',
};

export class RequiredActions {
  /** What the user has to do before any session of theirs opens anything. Whoever has a second factor is not asked to add one. */
  @OneOf(REQUIRED_ACTIONS, { each: true }) @Field({ words: WORDS }) requiredActions!: ActionName[];
}

export class AcceptanceView {
  version!: string;
  /** Where the terms were at the time. */
  url!: string;
  acceptedAt!: Date;
}

export class TermsView {
  /** The branding's `termsVersion`. */
  currentVersion!: string | null;
  /** Newest first. */
  acceptances!: AcceptanceView[];
}
