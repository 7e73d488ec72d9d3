import { Change } from '../../audit/change.js';
import type { ProtectedHost } from './protected-host.entity.js';

export class HostChanged extends Change<ProtectedHost> {}
