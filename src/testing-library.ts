import { collectIfAsked } from './reporter/collector';
import { installIntegration } from './ui/install';

installIntegration();
collectIfAsked();
