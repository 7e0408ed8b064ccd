import { installIntegration } from './jest/ui/install';
import { collectIfAsked } from './reporter/collector';

installIntegration();
collectIfAsked();
