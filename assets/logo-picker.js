// Fills the logo's field from a file. Without scripts, the data: URL is pasted by hand.
const field = document.querySelector('textarea[name=logo]');
const picker = document.createElement('input');
picker.type = 'file';
picker.accept = 'image/png,image/jpeg,image/webp,image/gif,image/svg+xml';
picker.ariaLabel = 'Choose an image file';
field.before(picker);

picker.addEventListener('change', () => {
  const [file] = picker.files;
  if (!file) return;
  const reader = new FileReader();
  reader.addEventListener('load', () => {
    if (reader.result.length <= field.maxLength) {
      field.value = reader.result;
      return;
    }
    picker.setCustomValidity('This image is larger than 32 kB.');
    picker.reportValidity();
  });
  picker.setCustomValidity('');
  reader.readAsDataURL(file);
});
