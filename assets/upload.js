// Shrinks a large image, uploads the file with progress, and posts the form with its uuid.
// Whenever that fails the form is posted with the file, and the server says what is wrong.
const input = document.querySelector('input[data-uploads]');
const { form, dataset } = input;
const progress = form.querySelector('progress');
const button = form.querySelector('button');

function redraw(bitmap, side, type) {
  const scale = Math.min(1, side / Math.max(bitmap.width, bitmap.height));
  const canvas = document.createElement('canvas');
  canvas.width = Math.max(1, Math.round(bitmap.width * scale));
  canvas.height = Math.max(1, Math.round(bitmap.height * scale));
  const context = canvas.getContext('2d');
  context.imageSmoothingQuality = 'high';
  context.drawImage(bitmap, 0, 0, canvas.width, canvas.height);
  return new Promise((resolve) => canvas.toBlob(resolve, type, 0.88));
}

async function shrunk(file) {
  // This also turns the image upright.
  const bitmap = await createImageBitmap(file).catch(() => undefined);
  if (!bitmap) return file;
  const limit = Number(dataset.limit);
  let side = Number(dataset.longestSide);
  const fits = file.size <= limit && Math.max(bitmap.width, bitmap.height) <= side;
  if (fits && input.accept.split(',').includes(file.type)) return file;

  // Only photos become JPEG, which would lose a logo's transparency.
  const type = /jpe?g|hei[cf]/.test(file.type) ? 'image/jpeg' : 'image/png';
  let blob = await redraw(bitmap, side, type);
  while (blob.size > limit && side > 16) blob = await redraw(bitmap, (side *= 0.75), type);
  return new File([blob], file.name.replace(/(\.\w+)?$/, `.${type.slice(6)}`), { type });
}

function upload(file) {
  const body = new FormData();
  body.append('file', file);
  const request = new XMLHttpRequest();
  request.open('POST', dataset.uploads);
  request.responseType = 'json';
  request.upload.addEventListener(
    'progress',
    ({ loaded, total }) => (progress.value = loaded / total),
  );
  request.send(body);
  return new Promise((resolve) =>
    request.addEventListener('loadend', () => resolve(request.response?.uuid)),
  );
}

async function send() {
  const file = await shrunk(input.files[0]);
  const uuid = await upload(file);
  form.elements.uuid.value = uuid ?? '';
  const chosen = new DataTransfer();
  if (!uuid) chosen.items.add(file);
  input.files = chosen.files;
}

function showBusy(busy) {
  button.disabled = busy;
  progress.hidden = !busy;
}

form.addEventListener('submit', (event) => {
  event.preventDefault();
  showBusy(true);
  void send().finally(() => form.submit());
});
// The back button brings the page back as it was left.
addEventListener('pageshow', () => showBusy(false));
