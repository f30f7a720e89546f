// The viewer alone on a page. Tests choose what it shows with `show`, and do all else with the mouse and the keyboard.
import { render } from 'preact';
import { Connection } from '../../../../ui/editor/connection/connection.js';
import '../../../../ui/editor/shell/theme.css';
import '../../../../ui/editor/controls/controls.css';
import { Picture } from '../../../../ui/editor/viewer/picture.js';
import { frameSource } from '../../../../ui/editor/viewer/source.js';
import { Viewer } from '../../../../ui/editor/viewer/viewer.js';

const connection = new Connection();
const calls = [];
const call = connection.call.bind(connection);
connection.call = (name, argument, signal) => {
  calls.push({ name, ...argument });
  return call(name, argument, signal);
};
const root = document.getElementById('app');

Object.assign(globalThis, {
  calls,
  connection,
  show: (text, node, port) => render(<Viewer connection={connection} draft={{ text }} node={node} port={port} />, root),
  showFrame: (facts, samples) => render(<Picture source={frameSource(facts, Uint16Array.from(samples))} />, root),
});
