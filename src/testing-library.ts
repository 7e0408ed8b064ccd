import { installTestingLibrary } from './jest/testing-library';

installTestingLibrary();
