import { installIntegration } from './ui/install';
import { collectIfAsked } from './reporter/collector';

installIntegration();
collectIfAsked();
