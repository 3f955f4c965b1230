/** A laser's field along one trajectory. */
export type Drive = object;

/** The field itself, for solvers. */
export type Laser = object;
