import { Change } from '../audit/change.js';
import type { Scope } from './scope.entity.js';

export class ScopeChanged extends Change<Scope> {}
