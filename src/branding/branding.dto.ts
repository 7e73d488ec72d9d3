import { applyDecorators } from '@nestjs/common';
import { IsOptional, IsString, MaxLength } from 'class-validator';
import { Field } from '../platform/validation/dto-fields.js';
import { Rule, Text, webAddressProblem } from '../platform/validation/fields.js';
import { darkAccentProblem, lightAccentProblem } from './colours.js';
import { MAX_LOGO_LENGTH } from './logo.js';

const MAX_CSS_LENGTH = 15_000;

function LegalLink(of: string): PropertyDecorator {
  const label = `Address of your ${of}`;
  return applyDecorators(Text(500), Rule(webAddressProblem), IsOptional(), Field({ label }));
}

/** Null means Postern's own. */
export class BrandingSettings {
  /** For links and buttons, such as `#1f6f5c`. */
  @IsOptional()
  @Rule(lightAccentProblem)
  @Text(20)
  @Field({ label: 'Colour on light pages' })
  accent?: string | null;

  /** Such as `#6fd0b5`. */
  @IsOptional()
  @Rule(darkAccentProblem)
  @Text(20)
  @Field({ label: 'Colour on dark pages' })
  darkAccent?: string | null;

  /** In the header and the title of every page. */
  @IsOptional() @Text(60) name?: string | null;
  @LegalLink('terms') termsUrl?: string | null;

  /** Such as `2026-01`. Everyone has to accept each new one before they go on, you too. Unset, nobody is asked. */
  @IsOptional() @Text(60) @Field({ label: 'Version of your terms' }) termsVersion?: string | null;

  @LegalLink('privacy policy') privacyUrl?: string | null;
  @LegalLink('legal notice') imprintUrl?: string | null;

  /** Comes after Postern's styles. It cannot load anything from other hosts. */
  @IsOptional()
  @MaxLength(MAX_CSS_LENGTH)
  @IsString()
  @Field({ label: 'Extra CSS', input: 'area' })
  css?: string | null;

  // A form of its own: with the CSS, it could be more than one request may carry.
  /** A base64 `data:` URL of an image of up to 32 kB, or an address on the issuer's host. */
  @IsOptional() @Text(MAX_LOGO_LENGTH) @Field({ form: 'logo', input: 'area' }) logo?: string | null;
}
