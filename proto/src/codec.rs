//! Prost's codec, with buffers to suit small messages.

use std::marker::PhantomData;

use prost::Message;
use tonic::codec::{BufferSettings, Codec};
use tonic_prost::ProstCodec;

/// A stream keeps a buffer for each direction, which grows if it must. Tonic's 8 KiB would come to
/// 100 MB for the cars of 1,000 groups.
const FIRST_BUFFER_BYTES: usize = 256;
/// Messages that are ready together are sent together, up to this size. It is tonic's default.
const BATCH_BYTES: usize = 32 * 1024;

#[derive(Default)]
pub(crate) struct SmallBuffers<Sent, Received>(PhantomData<(Sent, Received)>);

impl<Sent, Received> Codec for SmallBuffers<Sent, Received>
where
    Sent: Message + Send + 'static,
    Received: Message + Default + Send + 'static,
{
    type Encode = Sent;
    type Decode = Received;
    type Encoder = <ProstCodec<Sent, Received> as Codec>::Encoder;
    type Decoder = <ProstCodec<Sent, Received> as Codec>::Decoder;

    fn encoder(&mut self) -> Self::Encoder {
        ProstCodec::<Sent, Received>::raw_encoder(settings())
    }

    fn decoder(&mut self) -> Self::Decoder {
        ProstCodec::<Sent, Received>::raw_decoder(settings())
    }
}

fn settings() -> BufferSettings {
    BufferSettings::new(FIRST_BUFFER_BYTES, BATCH_BYTES)
}
