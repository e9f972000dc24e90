import { SCRYPT_COST } from '../accounts/sign-in/passwords.ts';

const REAL_COST = { ...SCRYPT_COST };

/** Every test starts like this. At its real cost, scrypt would take a tenth of the suite's time. */
export const hashCheaply = () => Object.assign(SCRYPT_COST, { N: 16, p: 1 });

/** For the rest of the test. */
export const hashAtRealCost = () => Object.assign(SCRYPT_COST, REAL_COST);
