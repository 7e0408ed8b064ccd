require('./rounds')('three commands at once');
