import type { Refusal } from '../../platform/errors/refusal.js';
import type { Parameters } from '../../platform/http/parameters.js';
import { Field, Form, Submit } from '../../platform/pages/form.js';
import type { User } from '../../users/user.entity.js';
import { AccountLayout } from './account-layout.js';

type Fields = Record<string, [label: string, autocomplete: string, hint?: string]>;

const PERSON: Fields = {
  name: ['Full name', 'name'],
  givenName: ['Given name', 'given-name'],
  familyName: ['Family name', 'family-name'],
  nickname: ['Nickname', 'nickname'],
  birthdate: ['Date of birth', 'bday', 'Such as 1990-12-31.'],
  website: ['Website', 'url'],
  locale: ['Language', 'language', 'Such as en or de-DE.'],
  zoneinfo: ['Time zone', 'off', 'Such as Europe/Berlin.'],
  phoneNumber: ['Phone number', 'tel', 'With its country code.'],
};

const ADDRESS: Fields = {
  streetAddress: ['Street', 'address-line1'],
  postalCode: ['Postal code', 'postal-code'],
  locality: ['Town', 'address-level2'],
  region: ['State or region', 'address-level1'],
  country: ['Country', 'country-name'],
};

export type ProfileValues = Partial<Pick<User, 'address'>> & object;

/** The form as the API's input. An empty field clears its value. */
export function readProfile(form: Parameters): ProfileValues {
  const read = (fields: Fields, prefix: string) =>
    Object.fromEntries(
      Object.keys(fields).map((name) => [name, form.optional(prefix + name) ?? null]),
    );
  const address = read(ADDRESS, 'address.');
  return { ...read(PERSON, ''), address: Object.values(address).some(Boolean) ? address : null };
}

interface ProfilePageProps {
  values: ProfileValues;
  isReviewed: boolean;
  done?: boolean;
  refusal?: Refusal;
}

export function ProfilePage({ values, isReviewed, done, refusal }: ProfilePageProps) {
  const inputs = (fields: Fields, source: object | null | undefined, prefix: string) =>
    Object.entries(fields).map(([name, [label, autocomplete, hint]]) => (
      <Field
        name={prefix + name}
        {...{ label, autocomplete, hint, refusal }}
        value={(source as Record<string, string | null> | null)?.[name] ?? ''}
        optional="unmarked"
      />
    ));
  return (
    <AccountLayout title="Profile" notice={done && 'Your profile is saved.'}>
      <p>All of it is optional. An app sees only what you allow it to.</p>
      {isReviewed && (
        <p>Your identity has been reviewed. A change of your name or date of birth ends that.</p>
      )}
      <Form action="/account/profile" refusal={refusal}>
        {inputs(PERSON, values, '')}
        <h2>Postal address</h2>
        {inputs(ADDRESS, values.address, 'address.')}
        <Submit>Save</Submit>
      </Form>
    </AccountLayout>
  );
}
