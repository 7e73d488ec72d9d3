import { ConsoleLayout, Permitted } from '../console/console.layout.js';
import { ConsoleForm, FoldedForm } from '../console/forms/console-form.js';
import type { FormField } from '../console/forms/form-fields.js';
import { LogoForm } from '../uploads/forms/logo-form.js';
import { BrandingSettings, MAX_CSS_LENGTH } from './branding.dto.js';
import { MAX_LOGO_LENGTH } from './logo.js';
import { brandOf } from './theme.js';

export const BRANDING_PATH = '/admin/branding';

export const LOOK_FIELDS: FormField[] = [
  {
    name: 'accent',
    label: 'Colour on light pages',
    hint: 'For links and buttons, such as #1f6f5c.',
  },
  { name: 'darkAccent', label: 'Colour on dark pages', hint: 'Such as #6fd0b5.' },
  { name: 'name', label: 'Name' },
  { name: 'termsUrl', label: 'Address of your terms' },
  { name: 'privacyUrl', label: 'Address of your privacy policy' },
  { name: 'imprintUrl', label: 'Address of your legal notice' },
  {
    name: 'css',
    label: 'Extra CSS',
    kind: 'area',
    maxLength: MAX_CSS_LENGTH,
    hint: 'It comes after Postern’s own, and cannot load anything from other hosts.',
  },
];

/** A form of its own: with the CSS, it could be more than one request may carry. */
export const LOGO_FIELDS: FormField[] = [
  {
    name: 'logo',
    label: 'Logo',
    kind: 'area',
    maxLength: MAX_LOGO_LENGTH,
    hint: 'A base64 data: URL of an image of up to 32 kB, or an address on this host.',
  },
];

export function BrandingPage({ settings }: { settings: BrandingSettings }) {
  return (
    <ConsoleLayout
      title="Branding"
      lead="How the pages look, from sign-in to this console. An empty field means Postern’s own."
    >
      <ConsoleForm
        action={BRANDING_PATH}
        fields={LOOK_FIELDS}
        values={settings}
        permission="branding:write"
      />
      <h2>Your logo</h2>
      <Permitted to="branding:write">
        <LogoForm
          action={`${BRANDING_PATH}/logo-file`}
          route={settings.logo ? brandOf(settings).logo : undefined}
        />
      </Permitted>
      <FoldedForm
        summary="Give it as text, for an SVG"
        action={`${BRANDING_PATH}/logo`}
        fields={LOGO_FIELDS}
        values={settings}
        button="Save the text"
        permission="branding:write"
      />
    </ConsoleLayout>
  );
}
