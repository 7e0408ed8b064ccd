import { installGuard } from './jest/guard/guard';

installGuard();
