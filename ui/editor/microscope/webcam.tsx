import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { Select } from '../controls/choices.js';

const REMEDIES: Readonly<Record<string, string>> = {
  NotAllowedError: 'The browser may not use the webcam; allow it for this page.',
  NotFoundError: 'This computer has no webcam; plug one in.',
  NotReadableError: 'The webcam is in use; close the program that has it.',
};

/** A camera of the browser's own machine. Its pictures never leave the page. */
export function Webcam(): JSX.Element {
  const video = useRef<HTMLVideoElement>(null);
  const [cameras, setCameras] = useState<readonly MediaDeviceInfo[]>([]);
  const [chosen, setChosen] = useState<string>();
  const [shown, setShown] = useState('');
  const [fault, setFault] = useState<string>();
  useEffect(() => {
    if (!isSecureContext)
      return setFault('A browser gives the webcam only to localhost; reach the editor through an SSH tunnel.');
    setFault(undefined);
    const opening = navigator.mediaDevices.getUserMedia({ video: chosen ? { deviceId: { exact: chosen } } : true });
    opening
      .then(async (stream) => {
        if (video.current) video.current.srcObject = stream;
        setShown(stream.getVideoTracks()[0].getSettings().deviceId ?? '');
        setCameras((await navigator.mediaDevices.enumerateDevices()).filter(({ kind }) => kind === 'videoinput'));
      })
      .catch(({ name, message }: Error) => setFault(REMEDIES[name] ?? `The webcam did not open: ${message}`));
    return () =>
      void opening.then(
        (stream) => stream.getTracks().forEach((track) => track.stop()),
        () => {},
      );
  }, [chosen]);
  return (
    <div class="scope-webcam">
      <video ref={video} aria-label="Webcam" hidden={fault !== undefined} autoplay muted />
      {fault && (
        <p class="help" role="alert">
          {fault}
        </p>
      )}
      {cameras.length > 1 && (
        <Select
          label="Which webcam"
          value={chosen ?? shown}
          options={cameras.map(({ deviceId }) => deviceId)}
          textOf={(id) => cameras.find(({ deviceId }) => deviceId === id)?.label ?? ''}
          onChange={setChosen}
        />
      )}
    </div>
  );
}
