import type { ComponentChildren } from 'preact';
import type { Refusal } from '../errors/refusal.js';
import { CSRF_FIELD } from '../http/csrf.js';
import { usePage } from './page-context.js';

type Values = Record<string, string | undefined>;

export function HiddenFields({ values }: { values: Values }) {
  return (
    <>
      {Object.entries(values).map(
        ([name, value]) => value !== undefined && <input type="hidden" name={name} value={value} />,
      )}
    </>
  );
}

interface FormProps {
  action: string;
  hidden?: Values;
  /** Shown above the fields, unless it belongs to one of them. */
  refusal?: Refusal;
  children: ComponentChildren;
}

/** A form that posts to one of Postern's routes, with its CSRF token. */
export function Form({ action, hidden, refusal, children }: FormProps) {
  const { pathTo, csrfToken } = usePage();
  return (
    <form method="post" action={pathTo(action)}>
      {refusal && !refusal.details.fields && (
        <p class="alert" role="alert">
          {refusal.message}
        </p>
      )}
      <HiddenFields values={{ [CSRF_FIELD]: csrfToken(), ...hidden }} />
      {children}
    </form>
  );
}

interface FieldProps {
  name: string;
  label: string;
  autocomplete: string;
  type?: 'text' | 'email' | 'password';
  value?: string;
  hint?: string;
  /** `unmarked` is for a form in which every field is. */
  optional?: boolean | 'unmarked';
  autofocus?: boolean;
  refusal?: Refusal;
}

export function Field({
  name,
  label,
  type = 'text',
  hint,
  optional,
  refusal,
  ...input
}: FieldProps) {
  const problem = refusal?.details.fields?.find(({ field }) => field === name)?.message;
  const note = problem?.replace(new RegExp(`^${name.split('.').at(-1)} `), `${label} `) ?? hint;
  return (
    <div class="field">
      <label for={name}>
        {label} {optional === true && <span class="muted">(optional)</span>}
      </label>
      <input
        {...input}
        id={name}
        name={name}
        type={type as 'text'}
        required={!optional}
        autocapitalize={name === 'name' ? 'words' : 'none'}
        spellcheck={false}
        aria-invalid={problem ? true : undefined}
        aria-describedby={note && `${name}-note`}
      />
      {note && (
        <p
          id={`${name}-note`}
          class={problem ? 'problem' : 'muted'}
          role={problem ? 'alert' : undefined}
        >
          {note}
        </p>
      )}
    </div>
  );
}

export function NewPasswordField({ label, refusal }: Pick<FieldProps, 'label' | 'refusal'>) {
  return (
    <Field
      name="password"
      label={label}
      type="password"
      autocomplete="new-password"
      hint="At least 8 characters. Several unrelated words work well."
      refusal={refusal}
    />
  );
}

/** Tells a password manager whose password a form sets. */
export function KnownUsername({ username }: { username: string }) {
  return <input hidden readonly name="username" autocomplete="username" value={username} />;
}

/** The names of a new account. */
export function NameFields({ values, refusal }: { values: Values; refusal?: Refusal }) {
  return (
    <>
      <Field
        name="username"
        label="User name"
        autocomplete="username"
        value={values.username}
        autofocus
        refusal={refusal}
      />
      <Field
        name="name"
        label="Full name"
        autocomplete="name"
        value={values.name}
        optional
        refusal={refusal}
      />
    </>
  );
}

export function Submit({ children }: { children: ComponentChildren }) {
  return (
    <div class="actions">
      <button type="submit">{children}</button>
    </div>
  );
}
