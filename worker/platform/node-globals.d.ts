// The Workers types declare these two as `any`, and the first declaration wins.
/* eslint-disable no-var -- they must merge with the `var` of those types */
declare var Buffer: BufferConstructor;
declare var process: NodeJS.Process;
