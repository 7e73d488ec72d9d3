import { IsOptional, IsString, MaxLength } from 'class-validator';
import { Rule, Text, webAddressProblem } from '../platform/validation/fields.js';
import { darkAccentProblem, lightAccentProblem } from './colours.js';
import { MAX_LOGO_LENGTH } from './logo.js';

export const MAX_CSS_LENGTH = 15_000;

/** Null means Postern's own. */
export class BrandingSettings {
  /** In the header and the title of every page. */
  @IsOptional() @Text(60) name?: string | null;
  /** A base64 `data:` URL of an image of up to 32 kB, or an address on the issuer's host. */
  @IsOptional() @Text(MAX_LOGO_LENGTH) logo?: string | null;
  /** The colour of links and buttons on light pages, as `#1f6f5c`. */
  @IsOptional() @Rule(lightAccentProblem) @Text(20) accent?: string | null;
  /** The same on dark pages. */
  @IsOptional() @Rule(darkAccentProblem) @Text(20) darkAccent?: string | null;
  @IsOptional() @Rule(webAddressProblem) @Text(500) termsUrl?: string | null;
  @IsOptional() @Rule(webAddressProblem) @Text(500) privacyUrl?: string | null;
  @IsOptional() @Rule(webAddressProblem) @Text(500) imprintUrl?: string | null;
  /** Comes after Postern's styles. It cannot load anything from other hosts. */
  @IsOptional() @MaxLength(MAX_CSS_LENGTH) @IsString() css?: string | null;
}
