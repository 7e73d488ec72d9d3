import { Change } from '../../audit/change.js';
import type { UploadUsage } from './upload-usage.entity.js';

export class UsageChanged extends Change<UploadUsage> {}
