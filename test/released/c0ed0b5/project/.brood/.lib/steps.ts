export enum Direction {
  Up = 'up',
  Down = 'down',
}

export interface Step {
  readonly direction: Direction;
  readonly to: number;
}
