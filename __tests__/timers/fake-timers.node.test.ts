import './fake-timers.suite';
