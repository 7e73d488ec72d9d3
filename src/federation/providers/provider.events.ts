import { Change } from '../../audit/change.js';
import { Provider } from './provider.entity.js';

export class ProviderChange extends Change<Omit<Provider, 'sealedSecret'>> {}
