// @ts-check
// Decodes pictures, and puts them on the canvas.

/** @typedef {ImageBitmap | VideoFrame} Decoded */

/** @type {(picture: ArrayBuffer) => boolean} */
const isJpeg = (picture) => new Uint8Array(picture)[0] === 0xff;

/**
 * @param {ArrayBuffer} picture a JPEG or a PNG
 * @returns {Promise<Decoded>}
 */
export async function decode(picture) {
  // Where a browser has this decoder, it takes half the time.
  if (isJpeg(picture) && "ImageDecoder" in window) {
    const decoder = new ImageDecoder({ data: picture, type: "image/jpeg" });
    const { image } = await decoder.decode();
    decoder.close();
    return image;
  }
  return createImageBitmap(new Blob([picture]), { colorSpaceConversion: "none" });
}

/**
 * @param {HTMLCanvasElement} canvas takes the picture's size
 * @param {Decoded} image is closed
 */
export function paint(canvas, image) {
  const [width, height] = "width" in image ? [image.width, image.height] : [image.displayWidth, image.displayHeight];
  if (canvas.width !== width || canvas.height !== height) {
    Object.assign(canvas, { width, height });
  }
  canvas.getContext("2d", { alpha: false })?.drawImage(image, 0, 0);
  image.close();
}
