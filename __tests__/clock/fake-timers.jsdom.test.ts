/** @jest-environment jsdom */
import './fake-timers.suite';
