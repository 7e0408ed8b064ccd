require('./rounds')('a query with a notice');
