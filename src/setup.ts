import { installGuard } from './jest/guard/guard';
import { collectIfAsked } from './reporter/collector';

installGuard();
collectIfAsked();
