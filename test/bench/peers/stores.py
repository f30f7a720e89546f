"""Makes the benchmark's stack (`make`), or converts between two files as a careful user of each library would."""
import sys

import numpy as np

if sys.argv[1] == "make":
    y, x = np.mgrid[:2048, :2048]
    light = 300 + 200 * np.sin(x / 90) * np.cos(y / 70)
    random = np.random.default_rng(0)
    planes = [random.poisson(light).astype("u2") for _ in range(4)]
    np.save("stack.npy", np.stack(planes * 16))
    np.save("plane.npy", np.block([planes[:2], planes[2:]]))
    sys.exit()

source, target = sys.argv[1:]
if source.endswith(".zarr"):
    import zarr

    pixels = zarr.open(source, "r")["0"][0, 0]
elif source.endswith(".h5"):
    import h5py

    pixels = h5py.File(source)["Image"][:]
else:
    pixels = np.load(source, mmap_mode="r")

if target.endswith(".zarr"):
    import numcodecs
    import zarr

    zarr.array(pixels, store=target, chunks=(1, 1024, 1024), compressor=numcodecs.Blosc("zstd", 1, 1))
elif target.endswith(".h5"):
    import h5py

    with h5py.File(target, "w") as file:
        file.create_dataset("Image", data=pixels, chunks=(1, 512, 512), compression=1, shuffle=True)
elif target.endswith(".nii.gz"):
    import nibabel

    nibabel.Nifti1Image(pixels.T, np.eye(4)).to_filename(target)
elif target.endswith(".png"):
    from PIL import Image

    Image.fromarray(np.asarray(pixels)).save(target, compress_level=1)
else:
    np.save(target, pixels)
