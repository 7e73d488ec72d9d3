import { Change } from '../audit/change.js';
import { BrandingSettings } from './branding.dto.js';

export class BrandingChange extends Change<BrandingSettings> {}
