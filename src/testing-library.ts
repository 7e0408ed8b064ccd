import { installIntegration } from './jest/ui/install';

installIntegration();
