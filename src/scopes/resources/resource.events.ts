import { Change } from '../../audit/change.js';
import type { Resource } from './resource.entity.js';

export class ResourceChanged extends Change<Resource> {}
