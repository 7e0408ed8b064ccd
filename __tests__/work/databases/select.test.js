require('./rounds')('a 3,000-row select');
