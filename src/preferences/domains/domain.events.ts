import { Change } from '../../audit/change.js';
import type { Domain } from './domain.entity.js';

export class DomainChanged extends Change<Domain> {}
