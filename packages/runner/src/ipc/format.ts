/** How messages are written on the channel that Node's `process.send` uses. */
export interface MessageFormat {
  readonly name: 'json' | 'advanced';
  /** A whole frame. Throws if the message cannot be sent. */
  encode(message: unknown): Buffer;
  decode(frame: Buffer): unknown;
}

/** One line for each message. */
export const JSON_FORMAT: MessageFormat = {
  name: 'json',
  encode(message) {
    const text = JSON.stringify(message);
    if (text === undefined) throw new TypeError(`JSON has no form for a value of type ${typeof message}`);
    return Buffer.from(`${text}\n`);
  },
  decode: (frame) => JSON.parse(frame.toString()),
};

/** The hooks of V8's classes, which Node documents but its types leave out. */
type Hooks = { _writeHostObject(value: object): void; _readHostObject(): unknown };

/** A length in four bytes, and V8's form. There, a host object follows a 0 if it is a view of bytes, and else a 1. */
export const ADVANCED_FORMAT: MessageFormat = {
  name: 'advanced',
  encode(message) {
    const writer = new (process.getBuiltinModule('node:v8').DefaultSerializer)();
    const hooks = writer as unknown as Hooks;
    const writeView = hooks._writeHostObject.bind(writer);
    hooks._writeHostObject = (value) => {
      if (!ArrayBuffer.isView(value)) throw new TypeError(`${value.constructor?.name} could not be cloned`);
      writer.writeUint32(0);
      writeView(value);
    };
    writer.writeRawBytes(Buffer.alloc(4));
    writer.writeHeader();
    writer.writeValue(message);
    const frame = writer.releaseBuffer();
    frame.writeUInt32BE(frame.length - 4);
    return frame;
  },
  decode(frame) {
    const reader = new (process.getBuiltinModule('node:v8').DefaultDeserializer)(frame.subarray(4));
    const hooks = reader as unknown as Hooks;
    const readView = hooks._readHostObject.bind(reader);
    hooks._readHostObject = () => (reader.readUint32() === 0 ? readView() : reader.readValue());
    reader.readHeader();
    return reader.readValue();
  },
};
